// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

/// @title Credits
/// @notice Every payout of the market is credited here and withdrawn by its owner, so that nobody
/// can block a settlement by refusing coins. Credit also pays for what its owner signs or sends.
abstract contract Credits {
    /// @notice What each account may withdraw.
    mapping(address account => uint256 amount) public creditOf;

    /// @notice Forfeited coins. They stay in this contract, and nothing can take them out.
    uint256 public totalBurned;

    /// @notice `account` gained credit.
    /// @param account Whose credit it is.
    /// @param amount In wei.
    event Credited(address indexed account, uint256 amount);
    /// @notice `account` paid a deposit, collateral or fee out of its credit.
    /// @param account Whose credit it is.
    /// @param amount In wei.
    event Debited(address indexed account, uint256 amount);
    /// @notice `account` sent credit to `to`.
    /// @param account Whose credit it is.
    /// @param to Who receives the coins.
    /// @param amount In wei.
    event Withdrawn(address indexed account, address to, uint256 amount);

    /// @notice The coins sent and the account's credit together fall short.
    error InsufficientCredit(address account, uint256 needed, uint256 available);
    /// @notice The recipient refused the coins. The credit is unchanged.
    error TransferFailed();
    /// @notice Coins for the zero address would be lost.
    error ZeroAddress();

    /// @notice Adds the coins sent to the credit of `account`.
    /// @param account Whose credit it is.
    function deposit(address account) external payable {
        if (account == address(0)) revert ZeroAddress();
        _credit(account, msg.value);
    }

    /// @notice Sends `amount` of the caller's credit to `to`.
    /// @param to Who receives the coins.
    /// @param amount In wei.
    function withdraw(address payable to, uint256 amount) external {
        if (to == address(0)) revert ZeroAddress();
        _debit(msg.sender, amount);
        emit Withdrawn(msg.sender, to, amount);
        // solhint-disable-next-line avoid-low-level-calls
        (bool sent, ) = to.call{value: amount}("");
        if (!sent) revert TransferFailed();
    }

    /// @dev Takes `amount` from `offered`, the account's coins already in hand, and squares the
    /// difference with its credit.
    function _charge(address account, uint256 amount, uint256 offered) internal {
        if (offered >= amount) return _credit(account, offered - amount);
        _debit(account, amount - offered);
        emit Debited(account, amount - offered);
    }

    function _credit(address account, uint256 amount) internal {
        if (amount == 0) return;
        creditOf[account] += amount;
        emit Credited(account, amount);
    }

    function _debit(address account, uint256 amount) private {
        uint256 available = creditOf[account];
        if (available < amount) revert InsufficientCredit(account, amount, available);
        creditOf[account] = available - amount;
    }
}
